# The posterior of a straight line through made-up measurements of a spring.
variables:
  rest: [-inf, inf]
  stretch: [-inf, inf]
  noise: [0, inf]
data: spring.csv
logDensity: sum(normal_lpdf(length, rest + stretch*load, noise)) + exponential_lpdf(noise, 1)
