format_version: 1
hot_spots:
  - name: pile
    around: {moments: [My, Mx], axial: N, points: 4, diameter_mm: 1000, wall_mm: 20}
  - name: weld
    joint: {axial: N, brace_diameter_mm: 1000, brace_wall_mm: 20, chord_factors: {axial_crown: 2, axial_saddle: 5}}
