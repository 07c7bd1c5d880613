# A particle in a tilted double-well potential, at temperature 0.4.
variables:
  position: [-inf, inf]
let:
  energy: (position^2 - 1)^2 + 0.2*position
logDensity: -energy/0.4
