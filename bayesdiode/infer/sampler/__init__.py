"""Evidence and draws for any log density. Nothing here knows of diodes."""
