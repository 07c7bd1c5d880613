# Four effects whose common spread is itself unknown: a funnel, which defeats most MCMC.
variables:
  a: [-inf, inf]
  b: [-inf, inf]
  c: [-inf, inf]
  d: [-inf, inf]
  spread: [0, inf]
let:
  effects: normal_lpdf(a, 0, spread) + normal_lpdf(b, 0, spread) + normal_lpdf(c, 0, spread) + normal_lpdf(d, 0, spread)
logDensity: effects + lognormal_lpdf(spread, 0, 1.2)
