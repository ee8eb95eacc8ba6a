mission_time: 24 h
parameters:
  handbook: {uncertain: lognormal, mean: 3e-3, error_factor: 5}
gates:
  top: {or: [start, run, fan]}
events:
  start: {probability: {uncertain: observed, failures: 1, demands: 400, prior: handbook}}
  run: {exponential: {rate: {uncertain: observed, failures: 2, time: 40 year}}}
  fan: {exponential: {uncertain: observed, failures: 0, time: 1e5 h, prior: {uncertain: gamma, shape: 2, rate: 1e6 h}}}
