# First build the controller: pythonfmu build -f ammonium_control.py --handle-state --serialize-state
format: 1
description: The intermittent plant, with its oxygen set-point from a controller of your own.
based_on: intermittent

units:
  controller:
    type: fmu
    file: AmmoniumControl.fmu
    step: 5 min
    inputs: {ammonium: tank.S_NH}
    outputs: {setpoint: aeration.setpoint}
    parameters: {target: 3 g/m3}
    units: {ammonium: g N/m3, target: g N/m3, setpoint: g O2/m3}
