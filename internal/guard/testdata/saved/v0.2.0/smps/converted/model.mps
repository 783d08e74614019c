* phedge MPS, format 1
NAME shop FREE
ROWS
 N loss
 L cash
 L stock
 L demand
COLUMNS
 buy loss 2
 buy cash 2
 buy stock -1
 sell loss -5
 sell stock 1
 sell demand 1
RHS
 RHS cash 100
 RHS demand 19
ENDATA
