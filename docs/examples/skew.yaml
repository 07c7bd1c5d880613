variables:
  x: [-inf, inf]
  y: [-inf, inf]
logDensity: {command: [python3, skew.py]}
