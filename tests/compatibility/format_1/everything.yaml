# Every key of format 1. Never edit this file: it must open unchanged in every later release.
format: 1
title: Everything in format 1
mission_time: 2 year
top: top
include: [library.yaml]
risk: {unit: deaths, exponent: 1.5}

parameters:
  base_rate: {uncertain: lognormal, median: 2e-6 /h, error_factor: 3}
  cycle: {uncertain: triangular, min: 30 min, mode: 1 h, max: 2 h}
  beta: {uncertain: beta, alpha: 1, beta: 9}
  twice: (1 + 3)^0.5

gates:
  top: {label: Top, source: A study, notes: A note, and: [lives, kept, logic, groups]}
  lives: {or: [table, filed, modal, cycled, loaded, often, worn, fatigued, aged, staged, shaped, fitted], consequence: 2}
  kept: {at_least: 2, of: [repaired, renewed, tested, steady, NO], target: {probability: 0.5, mean_probability: 0.1}}
  logic: {xor: [neither, not_both, allowed]}
  neither: {nor: [010, off]}
  not_both: {nand: [010, absent]}
  absent: {not: 1.10}
  allowed: {inhibit: [1.10, on]}
  groups: {at_least: 3, of: [a1, a2, m1, m2, m3, s1, s2]}
  accident: {and: [demand, tested], consequence: 10, target: {mean_frequency: 1e-3 /year}}

events:
  010: 5 %
  1.10: {probability: {uncertain: uniform, min: 0.1, max: 0.3}, undeveloped: true, label: Näher, source: Guess}
  NO: {probability: {uncertain: normal, mean: 0.2, sd: 0.01}}
  on: {state: failed}
  off: {state: working}
  table:
    life_table: {times: [0, 6, 12], survivors: [100, 99, 97], time_unit: month, interpolation: constant_hazard, beyond: last_hazard}
  filed: {life_table: {file: lives.csv, population: 400, confidence: 0.9, interpolation: step}}
  modal: {exponential: {modes: {a: twice * base_rate, b: {mttf: 300 year}}, count: 2, demand_probability: 1e-3}}
  cycled:
    on_demand_cycle: {operating_time: 10 min, idle_time: cycle, operating_rate: 2 fpmh, idle_rate: 100 FIT, demand_probability: 1e-6}
  loaded: {repetitive_load: {probability: 2×10^-7, interval: cycle}}
  often: {repetitive_load: {probability: 1e-8, frequency: 30 per min, approximate: true}, exposure: 500 h}
  worn: {modes: {early: {weibull: {shape: 0.7, scale: 900 year}}, late: {weibull: {shape: 3, scale: 9 year, location: 1 month}}}}
  fatigued: {lognormal: {median: 12 year, sigma: 0.8}}
  aged: {normal: {mean: 15 year, sd: 3 year}, age: 5 year}
  staged: {gamma: {shape: 3, scale: 4 year}}
  shaped: {polynomial: {density: [0, 0, 1/333], from: 1, to: 10, time_unit: year}}
  fitted: {fit: {file: lives.csv, population: 400, distribution: weibull}}
  renewed: {weibull: {shape: 2, scale: 5000 h}, repair: {lognormal: {median: 200 h, sigma: 0.5}}}
  tested: {exponential: 5e-6 /h, proof_test: {interval: 1 year, first: 3 month, coverage: 0.9}, repair: {rate: 0.1 /h}}
  steady: {steady_state: {mttf: 1000 h, mttr: 8 h, delay: 16 h, maintenance: {every: 500 h, duration: 2 h}}}
  demand: {initiator: {frequency: {uncertain: gamma, shape: 2, rate: 100 year}}}
  a1: &part {exponential: 1e-5 /h}
  a2: {<<: *part, label: Second}
  m1: 0.1
  m2: 0.1
  m3: 0.1
  s1: 0.2
  s2: 0.2

common_cause:
  by_beta: {members: [a1, a2], beta: beta}
  by_letters: {members: [m1, m2, m3], mgl: [0.1, 0.2]}
  by_alpha: {members: [s1, s2], alpha: [0.95, 0.05], staggered: true}

scenarios:
  out: {label: One is out, set: {a1: failed, absent: working, cycle: 3 h, worn.modes.late.weibull.shape: 2}}
