* phedge MPS, format 1
NAME model FREE
* Clp ignores OBJSENSE: give it the option -max.
OBJSENSE
    MAX
ROWS
 N profit
 L capacity(1)
 L capacity(2)
 L capacity(3)
 E balance(1)
 E balance(2)
 E balance(3)
 L demand(1)
 L demand(2)
 L demand(3)
COLUMNS
 line(1) profit -150
 line(1) capacity(1) -1
 line(1) capacity(2) -1
 line(1) capacity(3) -1
 sell(1) profit 400
 sell(1) balance(1) -1
 sell(1) demand(1) 1
 make(1) profit -200
 make(1) capacity(1) 1
 make(1) balance(1) 1
 stock(1) profit -30
 stock(1) balance(1) -1
 stock(1) balance(2) 1
 sell(2) profit 400
 sell(2) balance(2) -1
 sell(2) demand(2) 1
 make(2) profit -200
 make(2) capacity(2) 1
 make(2) balance(2) 1
 stock(2) profit -30
 stock(2) balance(2) -1
 stock(2) balance(3) 1
 sell(3) profit 400
 sell(3) balance(3) -1
 sell(3) demand(3) 1
 make(3) profit -200
 make(3) capacity(3) 1
 make(3) balance(3) 1
 stock(3) profit 100
 stock(3) balance(3) -1
RHS
 RHS demand(1) 60
 RHS demand(2) 140
 RHS demand(3) 100
ENDATA
