"""Problems, domains and grids as plain data, problem files and scripts."""
