* Two mills ship to three bakeries; made up for these tests.
NAME blend
ROWS
 N cost
 L north
 L south
 E bread
COLUMNS
 n1 cost 1 north 1
 n1 bread 1
 n2 cost 2 north 1
 n2 bread 1
 n3 cost 5 north 1
 n3 bread 1
 s1 cost 3 south 1
 s1 bread 1
 s2 cost 4 south 1
 s2 bread 1
 s3 cost 6 south 1
 s3 bread 1
RHS
 rhs north 5 south 8
 rhs bread 9
BOUNDS
 UP bnd n1 3
ENDATA
