/The tests swap/s/&Savings, &Current/\&Current, \&Savings/
