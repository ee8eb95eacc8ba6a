"""Binary decision diagrams: the order of variables, building, and the passes that give probabilities."""
