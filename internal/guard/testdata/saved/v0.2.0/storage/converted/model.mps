* phedge MPS, format 1
NAME model FREE
ROWS
 N cost
 G supply(1)
 G supply(2)
 G supply(3)
 G supply(4)
 G supply(5)
 E store(1)
 E store(2)
 E store(3)
 E store(4)
 E store(5)
COLUMNS
 contract(1) cost 165
 contract(1) supply(1) 1
 contract(1) supply(2) 1
 contract(1) supply(3) 1
 contract(1) supply(4) 1
 contract(1) supply(5) 1
 spot(1) cost 30
 spot(1) supply(1) 1
 inject(1) cost 0.4
 inject(1) supply(1) -1
 inject(1) store(1) -0.98
 stock(1) cost 0.2
 stock(1) store(1) 1
 stock(1) store(2) -1
 short(1) cost 120
 short(1) supply(1) 1
 spot(2) cost 30
 spot(2) supply(2) 1
 inject(2) cost 0.4
 inject(2) supply(2) -1
 inject(2) store(2) -0.98
 stock(2) cost 0.2
 stock(2) store(2) 1
 stock(2) store(3) -1
 short(2) cost 120
 short(2) supply(2) 1
 spot(3) cost 30
 spot(3) supply(3) 1
 inject(3) cost 0.4
 inject(3) supply(3) -1
 inject(3) store(3) -0.98
 stock(3) cost 0.2
 stock(3) store(3) 1
 stock(3) store(4) -1
 short(3) cost 120
 short(3) supply(3) 1
 spot(4) cost 30
 spot(4) supply(4) 1
 inject(4) cost 0.4
 inject(4) supply(4) -1
 inject(4) store(4) -0.98
 stock(4) cost 0.2
 stock(4) store(4) 1
 stock(4) store(5) -1
 short(4) cost 120
 short(4) supply(4) 1
 spot(5) cost 30
 spot(5) supply(5) 1
 inject(5) cost 0.4
 inject(5) supply(5) -1
 inject(5) store(5) -0.98
 stock(5) cost 0.2
 stock(5) store(5) 1
 short(5) cost 120
 short(5) supply(5) 1
 withdraw(1) supply(1) 1
 withdraw(1) store(1) 1
 withdraw(2) supply(2) 1
 withdraw(2) store(2) 1
 withdraw(3) supply(3) 1
 withdraw(3) store(3) 1
 withdraw(4) supply(4) 1
 withdraw(4) store(4) 1
 withdraw(5) supply(5) 1
 withdraw(5) store(5) 1
RHS
 RHS supply(1) 60
 RHS supply(2) 60
 RHS supply(3) 60
 RHS supply(4) 60
 RHS supply(5) 60
 RHS store(1) 20
BOUNDS
 UP BND spot(1) 90
 UP BND inject(1) 45
 UP BND stock(1) 150
 UP BND spot(2) 90
 UP BND inject(2) 45
 UP BND stock(2) 150
 UP BND spot(3) 90
 UP BND inject(3) 45
 UP BND stock(3) 150
 UP BND spot(4) 90
 UP BND inject(4) 45
 UP BND stock(4) 150
 UP BND spot(5) 90
 UP BND inject(5) 45
 LO BND stock(5) 20
 UP BND stock(5) 150
 UP BND withdraw(1) 70
 UP BND withdraw(2) 70
 UP BND withdraw(3) 70
 UP BND withdraw(4) 70
 UP BND withdraw(5) 70
ENDATA
