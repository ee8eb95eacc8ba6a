"""Many runs of one model: the cases of a sweep, samples, and running them in parallel."""
