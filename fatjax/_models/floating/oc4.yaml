# The OC4 DeepCwind semisubmersible with the NREL 5 MW turbine (NREL/TP-5000-60601; Piscopo et al. 2022, Table 1).
format_version: 1

platform:
  mass: 1.407e+7
  # The sums of the ballasted platform, the tower and the tower top. The paper has -9.94 m and 1.10e10 kg m2.
  centre_height: -9.89
  inertia: [1.135e+10, 1.135e+10, 1.23e+10]
  drag: # x, y, z, level Cd A, vertical Cd A
    - [-28.868, 0.0, -3.0, 43.9, 0.0]
    - [-28.868, 0.0, -10.0, 58.6, 0.0]
    - [-28.868, 0.0, -17.0, 97.9, 2523.0]
    - [14.434, 25.0, -3.0, 43.9, 0.0]
    - [14.434, 25.0, -10.0, 58.6, 0.0]
    - [14.434, 25.0, -17.0, 97.9, 2523.0]
    - [14.434, -25.0, -3.0, 43.9, 0.0]
    - [14.434, -25.0, -10.0, 58.6, 0.0]
    - [14.434, -25.0, -17.0, 97.9, 2523.0]
    - [0.0, 0.0, -3.0, 21.8, 0.0]
    - [0.0, 0.0, -13.0, 148.0, 0.0] # with the braces, which bring surge drag to its published 3.95e5 N s2/m2
  windage: # height, Cd A
    - [6.0, 208.7] # the columns
    - [29.4, 133.9] # the tower
    - [68.2, 103.7]
  hub_height: 90.0
  rotor_diameter: 126.0
  thrust_curve: # m/s, Ct
    [[3, 1.132], [4, 0.999], [5, 0.918], [6, 0.861], [7, 0.815], [8, 0.787], [10.2, 0.783], [11.3, 0.745],
     [11.5, 0.672], [12, 0.543], [13, 0.399], [14, 0.311], [16, 0.204], [18, 0.143], [20, 0.107], [22, 0.082],
     [24, 0.064], [25, 0.058]]
  parked_thrust_coefficient: 0.02 # assumed, for feathered blades

mooring: # the first line points into waves of direction 0
  anchors: [[-837.6, 0.0, -200.0], [418.8, 725.383, -200.0], [418.8, -725.383, -200.0]]
  fairleads: [[-40.868, 0.0, -14.0], [20.434, 35.393, -14.0], [20.434, -35.393, -14.0]]
  length: 835.35
  weight: 1065.26
  stiffness: 7.536e+8
  friction: 1.0
