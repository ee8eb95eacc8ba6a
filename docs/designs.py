"""PFDavg of the bundled safety function, for each test interval and common-cause factor."""

import pandas

import topevent as te

model = te.load("models/safety_function.yaml")
rows = []
for interval in ["3 month", "6 month", "1 year", "2 year"]:
    for beta in [0.02, 0.05, 0.1]:
        design = model.with_values({"test_interval": interval, "undetected.beta": beta})
        result = te.quantify(design, measure="mean_probability")
        rows.append({"interval": interval, "beta": beta, "pfd": result.value})

table = pandas.DataFrame(rows).pivot_table(index="interval", columns="beta", values="pfd", sort=False)
print(table)
