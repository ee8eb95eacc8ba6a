# Equipment in service. The data are illustrative.
mission_time: 62 month
gates:
  top: {or: [valves, old, standby, instant]}
  valves: {and: [a, b]}
events:
  a: &valve
    exponential: 2e-6 /h
    repair: {mttr: 8 h}
    proof_test: [{interval: 3 month, coverage: 0.6}, {interval: 4 year, coverage: 0.9}]
  b: *valve
  old: {weibull: {shape: 2, scale: 20 year}, age: 12 year, proof_test: {interval: 6 month}}
  standby: {exponential: {rate: 1e-5 /h, demand_probability: 0.003}, proof_test: {interval: 1000 h}}
  instant: {exponential: 1e-6 /h, repair: {mttr: 0 h}, proof_test: [{interval: 1 year}]}
common_cause:
  both: {members: [a, b], beta: 0.1}
