"""Office-wide data that is stored outside projects: catalogues and citations."""
