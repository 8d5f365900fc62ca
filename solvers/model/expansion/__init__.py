"""From syntax trees to forms: loops, lists, tables, lets and the variables that they name."""
