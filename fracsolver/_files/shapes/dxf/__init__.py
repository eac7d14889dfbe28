"""DXF drawings. ezdxf reads the file and computes most of its curves."""
