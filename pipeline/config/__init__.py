"""From YAML files and overrides to checked, typed configs."""
