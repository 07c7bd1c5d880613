# Three shares of a whole, after counts of 4, 7 and 2. The domain is a triangle, not a box.
variables:
  first: [0, 1]
  second: [0, 1]
where: first + second < 1
logDensity: 4*log(first) + 7*log(second) + 2*log(1 - first - second)
