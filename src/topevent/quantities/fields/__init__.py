"""Records whose fields declare their type. The loader, the schema and `--set` follow from that."""
