"""Programs to run, read and copy: python -m rodeo.examples.polar, convergence or eigenvalues."""
