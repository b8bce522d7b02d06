# A week's plan that cannot be met, with made-up data. Solve it with --set explain_infeasibility=true.
var chairs integer >= 0, <= 200;
var tables integer >= 0, <= 60;
var overtime >= 0, <= 10;

minimize cost: 12*chairs + 40*tables + 3*overtime^2;

subject to table_orders: tables >= 20;
subject to sets: chairs >= 4*tables;
subject to wood: 2*chairs + 9*tables <= 900;
subject to labour: 0.5*chairs + 2*tables <= 60 + 4*sqrt(overtime);
subject to storage: chairs + 3*tables <= 400;
