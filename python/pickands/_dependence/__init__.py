"""How the columns of a joint model move together: a file for each kind of dependence."""
