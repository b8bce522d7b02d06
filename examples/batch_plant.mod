# A multiproduct batch plant, with made-up data: how many units of what volume should each stage have, so that two
# products meet their demand in 6000 hours? This form is nonconvex; batch_plant_convex.mod has the same optimum.
var mixers integer >= 1, <= 4;
var mixer_volume >= 250, <= 2500;
var reactors integer >= 1, <= 4;
var reactor_volume >= 250, <= 2500;
var dryers integer >= 1, <= 4;
var dryer_volume >= 250, <= 2500;
var batch_a >= 40, <= 1000;
var cycle_a >= 1, <= 20;
var batch_b >= 40, <= 1000;
var cycle_b >= 1, <= 20;

minimize cost: 300*mixers*mixer_volume^0.6
               + 560*reactors*reactor_volume^0.6
               + 380*dryers*dryer_volume^0.6;

subject to mixer_holds_a: mixer_volume >= 2.5*batch_a;
subject to reactor_holds_a: reactor_volume >= 3*batch_a;
subject to dryer_holds_a: dryer_volume >= 4.5*batch_a;
subject to mixer_holds_b: mixer_volume >= 4*batch_b;
subject to reactor_holds_b: reactor_volume >= 5.5*batch_b;
subject to dryer_holds_b: dryer_volume >= 3*batch_b;
subject to mixer_paces_a: mixers*cycle_a >= 7;
subject to reactor_paces_a: reactors*cycle_a >= 18;
subject to dryer_paces_a: dryers*cycle_a >= 5;
subject to mixer_paces_b: mixers*cycle_b >= 14;
subject to reactor_paces_b: reactors*cycle_b >= 6;
subject to dryer_paces_b: dryers*cycle_b >= 9;
subject to horizon: 180000*cycle_a/batch_a + 130000*cycle_b/batch_b <= 6000;
