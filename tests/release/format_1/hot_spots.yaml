format_version: 1
hot_spots:
  - name: Root*
    component: none
    slopes: [10]
  - name: Tension
    component: custom
    slope: 3
    intercept: 1.2e11
    area_mm2: 1000
