* phedge MPS, format 1
NAME model FREE
ROWS
 N cost
 L space(harbour)
 L space(junction)
 L space(ridge)
 L space(valley)
 L space(airfield)
 L beside(harbour)
 L beside(junction)
 L beside(ridge)
 L beside(valley)
 L beside(airfield)
 E demand(ash)
 E demand(birch)
 E demand(cedar)
 E demand(elm)
 E demand(fir)
 E demand(oak)
 E demand(pine)
 E demand(yew)
COLUMNS
 MARKER 'MARKER' 'INTORG'
 open(harbour) cost 5200
 open(harbour) space(harbour) -260
 open(harbour) beside(harbour) -1
 open(junction) cost 4100
 open(junction) space(junction) -200
 open(junction) beside(junction) -1
 open(ridge) cost 3000
 open(ridge) space(ridge) -160
 open(ridge) beside(ridge) -1
 open(valley) cost 3600
 open(valley) space(valley) -200
 open(valley) beside(valley) -1
 open(airfield) cost 3300
 open(airfield) space(airfield) -160
 open(airfield) beside(airfield) -1
 annex(harbour) cost 1100
 annex(harbour) space(harbour) -60
 annex(harbour) beside(harbour) 1
 annex(junction) cost 1100
 annex(junction) space(junction) -60
 annex(junction) beside(junction) 1
 annex(ridge) cost 1100
 annex(ridge) space(ridge) -60
 annex(ridge) beside(ridge) 1
 annex(valley) cost 1100
 annex(valley) space(valley) -60
 annex(valley) beside(valley) 1
 annex(airfield) cost 1100
 annex(airfield) space(airfield) -60
 annex(airfield) beside(airfield) 1
 MARKER 'MARKER' 'INTEND'
 ship(harbour,ash) cost 10
 ship(harbour,ash) space(harbour) 1
 ship(harbour,ash) demand(ash) 1
 ship(harbour,birch) cost 22
 ship(harbour,birch) space(harbour) 1
 ship(harbour,birch) demand(birch) 1
 ship(harbour,cedar) cost 26
 ship(harbour,cedar) space(harbour) 1
 ship(harbour,cedar) demand(cedar) 1
 ship(harbour,elm) cost 44
 ship(harbour,elm) space(harbour) 1
 ship(harbour,elm) demand(elm) 1
 ship(harbour,fir) cost 44
 ship(harbour,fir) space(harbour) 1
 ship(harbour,fir) demand(fir) 1
 ship(harbour,oak) cost 29
 ship(harbour,oak) space(harbour) 1
 ship(harbour,oak) demand(oak) 1
 ship(harbour,pine) cost 36
 ship(harbour,pine) space(harbour) 1
 ship(harbour,pine) demand(pine) 1
 ship(harbour,yew) cost 16
 ship(harbour,yew) space(harbour) 1
 ship(harbour,yew) demand(yew) 1
 ship(junction,ash) cost 18
 ship(junction,ash) space(junction) 1
 ship(junction,ash) demand(ash) 1
 ship(junction,birch) cost 18
 ship(junction,birch) space(junction) 1
 ship(junction,birch) demand(birch) 1
 ship(junction,cedar) cost 10
 ship(junction,cedar) space(junction) 1
 ship(junction,cedar) demand(cedar) 1
 ship(junction,elm) cost 30
 ship(junction,elm) space(junction) 1
 ship(junction,elm) demand(elm) 1
 ship(junction,fir) cost 28
 ship(junction,fir) space(junction) 1
 ship(junction,fir) demand(fir) 1
 ship(junction,oak) cost 18
 ship(junction,oak) space(junction) 1
 ship(junction,oak) demand(oak) 1
 ship(junction,pine) cost 28
 ship(junction,pine) space(junction) 1
 ship(junction,pine) demand(pine) 1
 ship(junction,yew) cost 22
 ship(junction,yew) space(junction) 1
 ship(junction,yew) demand(yew) 1
 ship(ridge,ash) cost 38
 ship(ridge,ash) space(ridge) 1
 ship(ridge,ash) demand(ash) 1
 ship(ridge,birch) cost 24
 ship(ridge,birch) space(ridge) 1
 ship(ridge,birch) demand(birch) 1
 ship(ridge,cedar) cost 18
 ship(ridge,cedar) space(ridge) 1
 ship(ridge,cedar) demand(cedar) 1
 ship(ridge,elm) cost 10
 ship(ridge,elm) space(ridge) 1
 ship(ridge,elm) demand(elm) 1
 ship(ridge,fir) cost 27
 ship(ridge,fir) space(ridge) 1
 ship(ridge,fir) demand(fir) 1
 ship(ridge,oak) cost 32
 ship(ridge,oak) space(ridge) 1
 ship(ridge,oak) demand(oak) 1
 ship(ridge,pine) cost 18
 ship(ridge,pine) space(ridge) 1
 ship(ridge,pine) demand(pine) 1
 ship(ridge,yew) cost 33
 ship(ridge,yew) space(ridge) 1
 ship(ridge,yew) demand(yew) 1
 ship(valley,ash) cost 36
 ship(valley,ash) space(valley) 1
 ship(valley,ash) demand(ash) 1
 ship(valley,birch) cost 38
 ship(valley,birch) space(valley) 1
 ship(valley,birch) demand(birch) 1
 ship(valley,cedar) cost 24
 ship(valley,cedar) space(valley) 1
 ship(valley,cedar) demand(cedar) 1
 ship(valley,elm) cost 32
 ship(valley,elm) space(valley) 1
 ship(valley,elm) demand(elm) 1
 ship(valley,fir) cost 10
 ship(valley,fir) space(valley) 1
 ship(valley,fir) demand(fir) 1
 ship(valley,oak) cost 17
 ship(valley,oak) space(valley) 1
 ship(valley,oak) demand(oak) 1
 ship(valley,pine) cost 42
 ship(valley,pine) space(valley) 1
 ship(valley,pine) demand(pine) 1
 ship(valley,yew) cost 43
 ship(valley,yew) space(valley) 1
 ship(valley,yew) demand(yew) 1
 ship(airfield,ash) cost 32
 ship(airfield,ash) space(airfield) 1
 ship(airfield,ash) demand(ash) 1
 ship(airfield,birch) cost 12
 ship(airfield,birch) space(airfield) 1
 ship(airfield,birch) demand(birch) 1
 ship(airfield,cedar) cost 24
 ship(airfield,cedar) space(airfield) 1
 ship(airfield,cedar) demand(cedar) 1
 ship(airfield,elm) cost 28
 ship(airfield,elm) space(airfield) 1
 ship(airfield,elm) demand(elm) 1
 ship(airfield,fir) cost 44
 ship(airfield,fir) space(airfield) 1
 ship(airfield,fir) demand(fir) 1
 ship(airfield,oak) cost 40
 ship(airfield,oak) space(airfield) 1
 ship(airfield,oak) demand(oak) 1
 ship(airfield,pine) cost 13
 ship(airfield,pine) space(airfield) 1
 ship(airfield,pine) demand(pine) 1
 ship(airfield,yew) cost 18
 ship(airfield,yew) space(airfield) 1
 ship(airfield,yew) demand(yew) 1
 carrier(ash) cost 70
 carrier(ash) demand(ash) 1
 carrier(birch) cost 70
 carrier(birch) demand(birch) 1
 carrier(cedar) cost 70
 carrier(cedar) demand(cedar) 1
 carrier(elm) cost 70
 carrier(elm) demand(elm) 1
 carrier(fir) cost 70
 carrier(fir) demand(fir) 1
 carrier(oak) cost 70
 carrier(oak) demand(oak) 1
 carrier(pine) cost 70
 carrier(pine) demand(pine) 1
 carrier(yew) cost 70
 carrier(yew) demand(yew) 1
RHS
 RHS demand(ash) 70
 RHS demand(birch) 55
 RHS demand(cedar) 90
 RHS demand(elm) 45
 RHS demand(fir) 60
 RHS demand(oak) 50
 RHS demand(pine) 40
 RHS demand(yew) 35
BOUNDS
 UP BND open(harbour) 1
 UP BND open(junction) 1
 UP BND open(ridge) 1
 UP BND open(valley) 1
 UP BND open(airfield) 1
 UP BND annex(harbour) 1
 UP BND annex(junction) 1
 UP BND annex(ridge) 1
 UP BND annex(valley) 1
 UP BND annex(airfield) 1
ENDATA
