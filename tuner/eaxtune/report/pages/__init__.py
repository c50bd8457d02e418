"""What the report of each command says. A page is data: nothing here draws or writes."""
