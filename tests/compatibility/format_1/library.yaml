time_unit: day
events:
  repaired: {exponential: {mttf: 100}, repair: {mttr: 2}}
