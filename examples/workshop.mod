# A small convex MINLP. The optimum is 3.5, at x1 = x2 = 1 and y2 = 1.
var x1 >= 0, <= 4;
var x2 >= 0, <= 4;
var y1 binary;
var y2 binary;
var y3 binary;

minimize cost: x1^2 + x2^2 + y1 + 1.5*y2 + 0.5*y3;

subject to curve: (x1 - 2)^2 - x2 <= 0;
subject to first_on: x1 >= 2*y1;
subject to second_gap: x1 - x2 <= 4*(1 - y2);
subject to first_off: x1 >= 1 - y1;
subject to second_on: x2 >= y2;
subject to third_on: x1 + x2 >= 3*y3;
subject to choose_one: y1 + y2 + y3 >= 1;
