# Where a boat is, given its distance from a beacon at the origin as a noisy sensor reads it.
# One fit serves every reading and every level of noise.
inputs:
  reading: [0, 3]
  noise: [0.3, 1]
variables:
  east: [-inf, inf]
  north: [-inf, inf]
let:
  distance: sqrt(east^2 + north^2)
logDensity: normal_lpdf(east, 1, 1.5) + normal_lpdf(north, 0, 1.5) + normal_lpdf(reading, distance, noise)
