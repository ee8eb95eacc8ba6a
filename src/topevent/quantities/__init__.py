"""Numbers with units, arithmetic on parameters, uncertain quantities, and the records that hold them."""
