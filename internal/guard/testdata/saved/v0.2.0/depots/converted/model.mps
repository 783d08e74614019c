* phedge MPS, format 1
NAME model FREE
ROWS
 N cost
 L budget
 L space(coast)
 L space(river)
 L space(plain)
 E demand(north)
 E demand(south)
 E demand(east)
 E demand(west)
COLUMNS
 lease(coast) cost 9
 lease(coast) budget 9
 lease(coast) space(coast) -1
 lease(river) cost 7
 lease(river) budget 7
 lease(river) space(river) -1
 lease(plain) cost 5.5
 lease(plain) budget 5.5
 lease(plain) space(plain) -1
 ship(coast,north) cost 2
 ship(coast,north) space(coast) 1
 ship(coast,north) demand(north) 1
 ship(coast,south) cost 7
 ship(coast,south) space(coast) 1
 ship(coast,south) demand(south) 1
 ship(coast,east) cost 3
 ship(coast,east) space(coast) 1
 ship(coast,east) demand(east) 1
 ship(coast,west) cost 9
 ship(coast,west) space(coast) 1
 ship(coast,west) demand(west) 1
 ship(river,north) cost 5
 ship(river,north) space(river) 1
 ship(river,north) demand(north) 1
 ship(river,south) cost 3
 ship(river,south) space(river) 1
 ship(river,south) demand(south) 1
 ship(river,east) cost 6
 ship(river,east) space(river) 1
 ship(river,east) demand(east) 1
 ship(river,west) cost 6
 ship(river,west) space(river) 1
 ship(river,west) demand(west) 1
 ship(plain,north) cost 9
 ship(plain,north) space(plain) 1
 ship(plain,north) demand(north) 1
 ship(plain,south) cost 6
 ship(plain,south) space(plain) 1
 ship(plain,south) demand(south) 1
 ship(plain,east) cost 9
 ship(plain,east) space(plain) 1
 ship(plain,east) demand(east) 1
 ship(plain,west) cost 4
 ship(plain,west) space(plain) 1
 ship(plain,west) demand(west) 1
 lost(north) cost 30
 lost(north) demand(north) 1
 lost(south) cost 30
 lost(south) demand(south) 1
 lost(east) cost 30
 lost(east) demand(east) 1
 lost(west) cost 30
 lost(west) demand(west) 1
RHS
 RHS budget 3600
 RHS demand(north) 120
 RHS demand(south) 150
 RHS demand(east) 90
 RHS demand(west) 100
BOUNDS
 UP BND lease(coast) 250
 UP BND lease(river) 200
 UP BND lease(plain) 200
ENDATA
