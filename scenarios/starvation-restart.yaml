# The stop is assumed. The starvation paper starved its cultures for one to five days.
format: 1
description: A reject-water reactor gets no feed for four days; its cells' ammonium store empties, and fills again.
plant: reject-water
days: 12
events:
  - at: 1 d
    until: 5 d
    description: Sludge dewatering stops, and with it the feed and the wastage. The air stays on.
    set: {influent.flow_factor: 0, clarifier.waste_flow: 0}
