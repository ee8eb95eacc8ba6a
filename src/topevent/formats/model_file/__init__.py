"""topevent's own model file, in YAML: in and out."""
