// How warmth helps seeds sprout, on made-up trays.
data {
  int<lower=1> trays;
  vector[trays] celsius;
  array[trays] int<lower=0> sown;
  array[trays] int<lower=0, upper=sown> sprouted;
}
parameters {
  real midpoint;  // half the viable seeds sprout
  real<lower=0> width;
  real<lower=0, upper=1> viable;
}
model {
  midpoint ~ normal(15, 10);
  width ~ lognormal(1, 1);
  viable ~ beta(4, 1);
  sprouted ~ binomial(sown, viable * inv_logit((celsius - midpoint) / width));
}
generated quantities {
  real chance_at_18 = viable * inv_logit((18 - midpoint) / width);
  int next_tray = binomial_rng(40, chance_at_18);
}
