# BSM1 with its two default control loops. Every value is published (Alex et al. 2008, LUTEDX/(TEIE-7229)), but the
# noise is drawn here and is not the benchmark's own series.
format: 1
description: BSM1 with oxygen control in the last tank, and nitrate control by the internal recycle.
based_on: bsm1

units:
  oxygen_sensor:  # the benchmark's class A
    type: sensor
    measures: tank5.S_O
    response_time: 1 min
    lags: 2
    maximum: 10 g/m3
    noise: 0.25 g/m3  # 2.5 % of the range
  oxygen_control:
    type: pi
    measures: oxygen_sensor
    drives: blower
    setpoint: 2 g/m3
    gain: 25
    reset_time: 0.002 d
    tracking_time: 0.001 d
    bias: 144 1/d
    maximum: 360 1/d
  blower:
    type: actuator
    drives: tank5.kla
    response_time: 4 min
    lags: 2
    maximum: 360 1/d

  nitrate_sensor:  # class B0
    type: sensor
    measures: tank2.S_NO3
    response_time: 10 min
    lags: 8
    maximum: 20 g/m3
    noise: 0.5 g/m3
  nitrate_control:
    type: pi
    measures: nitrate_sensor
    drives: recycle.flow
    setpoint: 1 g/m3
    gain: 10000
    reset_time: 0.025 d
    tracking_time: 0.015 d
    bias: 18500 m3/d
    maximum: 92230 m3/d
