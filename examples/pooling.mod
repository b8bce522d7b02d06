# Haverly's pooling problem: nonconvex, with local optima at 0 and 100. The optimum is 400.
var crude_a >= 0;            # 3% sulfur, into the pool
var crude_b >= 0;            # 1% sulfur, into the pool
var sulfur >= 1, <= 3;       # of the pool, in percent
var pool_x >= 0, <= 100;
var pool_y >= 0, <= 200;
var direct_x >= 0, <= 100;   # 2% sulfur, past the pool
var direct_y >= 0, <= 200;

maximize profit: 9*(pool_x + direct_x) + 15*(pool_y + direct_y)
                 - 6*crude_a - 16*crude_b - 10*(direct_x + direct_y);

subject to flow: crude_a + crude_b = pool_x + pool_y;
subject to mix: 3*crude_a + crude_b = sulfur*(pool_x + pool_y);
subject to quality_x: sulfur*pool_x + 2*direct_x <= 2.5*(pool_x + direct_x);
subject to quality_y: sulfur*pool_y + 2*direct_y <= 1.5*(pool_y + direct_y);
subject to demand_x: pool_x + direct_x <= 100;
subject to demand_y: pool_y + direct_y <= 200;
