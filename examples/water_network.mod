# A looped water network, with made-up data: reservoir r, at a head of 60 m, feeds the junctions a, b and c. Each pipe
# gets a diameter of 100, 150 or 200 mm. Flows are in l/s, and may run either way. The head lost in a pipe follows
# Hazen and Williams: its resistance, here for each km, times signpower(flow, 1.852).
var head_a >= 42, <= 60;
var head_b >= 40, <= 60;
var head_c >= 38, <= 60;
var flow_ra >= -60, <= 60;  var ra_100 binary; var ra_150 binary; var ra_200 binary;
var flow_rb >= -60, <= 60;  var rb_100 binary; var rb_150 binary; var rb_200 binary;
var flow_ab >= -60, <= 60;  var ab_100 binary; var ab_150 binary; var ab_200 binary;
var flow_ac >= -60, <= 60;  var ac_100 binary; var ac_150 binary; var ac_200 binary;
var flow_bc >= -60, <= 60;  var bc_100 binary; var bc_150 binary; var bc_200 binary;

minimize cost: 800*(25*ra_100 + 42*ra_150 + 65*ra_200)
             + 1100*(25*rb_100 + 42*rb_150 + 65*rb_200)
             + 500*(25*ab_100 + 42*ab_150 + 65*ab_200)
             + 900*(25*ac_100 + 42*ac_150 + 65*ac_200)
             + 600*(25*bc_100 + 42*bc_150 + 65*bc_200);

subject to demand_a: flow_ra - flow_ab - flow_ac = 15;
subject to demand_b: flow_rb + flow_ab - flow_bc = 20;
subject to demand_c: flow_ac + flow_bc = 25;
subject to size_ra: ra_100 + ra_150 + ra_200 = 1;
subject to size_rb: rb_100 + rb_150 + rb_200 = 1;
subject to size_ab: ab_100 + ab_150 + ab_200 = 1;
subject to size_ac: ac_100 + ac_150 + ac_200 = 1;
subject to size_bc: bc_100 + bc_150 + bc_200 = 1;
subject to loss_ra: 60 - head_a =
  0.8*(0.267*ra_100 + 0.0371*ra_150 + 0.00914*ra_200)*signpower(flow_ra, 1.852);
subject to loss_rb: 60 - head_b =
  1.1*(0.267*rb_100 + 0.0371*rb_150 + 0.00914*rb_200)*signpower(flow_rb, 1.852);
subject to loss_ab: head_a - head_b =
  0.5*(0.267*ab_100 + 0.0371*ab_150 + 0.00914*ab_200)*signpower(flow_ab, 1.852);
subject to loss_ac: head_a - head_c =
  0.9*(0.267*ac_100 + 0.0371*ac_150 + 0.00914*ac_200)*signpower(flow_ac, 1.852);
subject to loss_bc: head_b - head_c =
  0.6*(0.267*bc_100 + 0.0371*bc_150 + 0.00914*bc_200)*signpower(flow_bc, 1.852);
