"""How walks are cut into blocks, handed to workers, made and scored."""
