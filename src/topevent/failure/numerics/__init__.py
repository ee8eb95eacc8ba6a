"""Integration over time, meshes and discretisation, for the models that have no closed form."""
