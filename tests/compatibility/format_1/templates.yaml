format: 1
mission_time: 1000 h
templates:
  channel:
    parameters: {interval: 400 h, rate: }
    inputs: [power]
    top: fails
    gates: {fails: {or: [sensor, power, cabinet]}}
    events: {sensor: {exponential: {rate: {uncertain: lognormal, mean: rate, error_factor: 3}}, proof_test: {interval: interval}}}
  pair:
    parameters: {rate: 1e-5 /h}
    gates:
      fails: {and: [a, b]}
      a: {use: channel, with: {power: fuse, rate: rate}}
      b: {use: channel, with: {power: fuse, rate: rate}}
    events: {fuse: 1e-4}
    common_cause: {sensors: {members: [a/sensor, b/sensor], beta: 0.1}}
gates:
  top: {or: [loop_1, loop_2]}
  loop_1: {use: pair, label: Level trip fails, target: {probability: 1e-2}}
  loop_2: {use: channel, with: {power: bus, rate: 2e-6 /h, interval: 300 h}}
events: {bus: 1e-3, cabinet: 1e-5}
scenarios: {worse: {set: {pair.rate: 2e-5 /h, loop_2/interval: 600 h, loop_1/fuse: 2e-4}}}
