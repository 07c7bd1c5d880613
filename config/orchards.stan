// How watering changes the crop in each of 60 made-up orchards. It has 125 parameters.
data {
  int<lower=1> orchards;
  int<lower=1> trees;
  array[trees] int<lower=1, upper=orchards> orchard;
  vector[trees] water;  // beyond the usual, in 100 mm
  vector[trees] crop;   // in kg
}
parameters {
  real usual_base;
  real usual_gain;
  real<lower=0> base_spread;
  real<lower=0> gain_spread;
  real<lower=0> noise;
  vector[orchards] base;
  vector[orchards] gain;
}
model {
  usual_base ~ normal(40, 20);
  usual_gain ~ normal(0, 10);
  base_spread ~ normal(0, 10);
  gain_spread ~ normal(0, 5);
  noise ~ normal(0, 10);
  base ~ normal(usual_base, base_spread);
  gain ~ normal(usual_gain, gain_spread);
  crop ~ normal(base[orchard] + gain[orchard] .* water, noise);
}
