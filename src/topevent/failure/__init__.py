"""One file per failure model: arrays of times and parameters in, arrays of probabilities out."""
