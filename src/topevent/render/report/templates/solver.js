// The solved tree, evaluated for any states of its events.
//
// Node n is a decision: `high` if `test` is true, and `low` if not. v[2n] is its probability and v[2n + 1] that of its
// complement, each a sum of products, so that neither loses digits. w[r] is the failure frequency of reference r: the
// derivative of its probability along the events' failure intensities, which is Σ intensity × Birnbaum importance.

function evaluate({ program, weights, flight_time }, states) {
  const { decisions, roots } = program;
  const first = 2 * program.events + 2;
  const v = new Float64Array(first + (2 * decisions.length) / 3);
  const w = new Float64Array(v.length);
  const gates = roots.map(() => ({ probability: 0, standing: 0, mean_probability: 0, mean_frequency: 0 }));
  v[1] = 1;
  weights.forEach((weight, column) => {
    const at = (row) => row[row.length > 1 ? column : 0];
    states.forEach((state, leaf) => {
      const n = 2 * leaf + 2;
      [v[n], v[n + 1], w[n], w[n + 1]] = [at(state.p), at(state.q), at(state.w), -at(state.w)];
    });
    for (let i = 0, n = first; i < decisions.length; i += 3, n += 2) {
      const test = decisions[i], low = decisions[i + 1], high = decisions[i + 2];
      v[n] = v[test] * v[high] + v[test ^ 1] * v[low];
      v[n + 1] = v[test] * v[high ^ 1] + v[test ^ 1] * v[low ^ 1];
      const rise = v[high] + v[low] < 1 ? v[high] - v[low] : v[low ^ 1] - v[high ^ 1];
      w[n] = w[test] * rise + v[test] * w[high] + v[test ^ 1] * w[low];
      w[n + 1] = -w[n];
    }
    roots.forEach((root, number) => {
      const gate = gates[number];
      if (column < 2) gate[column ? "standing" : "probability"] = Math.min(1, v[root]);
      gate.mean_probability += weight * v[root];
      gate.mean_frequency += weight * w[root];
    });
  });
  // Where the top goes by flights, the weights are those of the flights.
  for (const gate of gates) {
    gate.per_flight = gate.mean_probability;
    gate.per_flight_hour = gate.mean_probability / flight_time;
  }
  return gates;
}

// Near 1, the complement is taken from the decimal that was typed, since the nearest float has lost its digits.
function constantState(p) {
  const digits = String(p).slice(2);
  const q = p > 0.99999 && p < 1 ? Number(`${10n ** BigInt(digits.length) - BigInt(digits)}e-${digits.length}`) : 1 - p;
  return { p: [p], q: [q], w: [0] };
}

// `changes` maps an event to "failed", "working" or a number.
function statesWith(data, changes) {
  const states = [...data.states];
  for (const [event, value] of changes) {
    if (event.kind === "initiator") {
      states[event.leaf] = { p: [0], q: [1], w: [value] };
    } else if (event.kind === "member") {
      states[event.leaf] = states[event.leaf + 1] = constantState(Number(value === "failed"));
    } else {
      states[event.leaf] = constantState(typeof value === "number" ? value : Number(value === "failed"));
    }
  }
  return states;
}
