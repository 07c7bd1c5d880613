# A ring of radius 3, brighter on its right.
variables:
  x: [-5, 5]
  y: [-5, 5]
let:
  radius: sqrt(x^2 + y^2)
logDensity: normal_lpdf(radius, 3, 0.3) + x/4
