format: 1
mission_time: 2 year
risk: {unit: deaths, exponent: 2}
parameters: {spark: 0.3}
gates:
  blind: {or: [detector, power]}
  stuck: {or: [valve, power]}
  overflows: {and: [level_switch, operator]}
events:
  pipe: {initiator: 0.01 /year}
  detector: {exponential: 1e-5 /h, proof_test: {interval: 1 year}}
  level_switch: {exponential: 2e-6 /h}
  operator: 0.1
  valve: 0.02
  power: 0.01
  ignition: {probability: spark}
  deluge: 0.05
event_trees:
  leak:
    label: Gas leak
    source: Illustrative
    initiator: pipe
    functions: {detection: blind, isolation: stuck}
    sequences:
      isolated: {label: The leak is stopped, working: [detection, isolation], outcome: safe}
      open: {working: detection, failed: isolation, outcome: release}
      unseen: {failed: detection, transfer: fire}
  spill:
    initiator: overflows
    set: {valve: failed, spark: 0.5}
    functions: [stuck]
    sequences:
      held: {working: stuck, outcome: safe}
      free: {failed: stuck, transfer: fire}
  fire:
    functions: [ignition, deluge]
    sequences:
      disperses: {working: ignition, outcome: release}
      quenched: {failed: ignition, working: deluge, outcome: release}
      burns: {failed: [ignition, deluge], outcome: [release, loss]}
outcomes:
  safe:
  release: {label: Gas is released, consequence: 0.1, target: {mean_frequency: 1e-4 /year}}
  loss: {consequence: 10, target: {mean_frequency: 1e-4 /year}}
scenarios:
  dry: {set: {deluge: failed}}
