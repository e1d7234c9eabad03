int printf(const char *, ...);
long v_walk(long v_depth, long v_label);
long v_walk(long v_depth, long v_label) { if ((v_depth == (long)0UL)) { return v_label; } else { long v_depth_0 = (v_depth - (long)1UL); long v_left_1 = (v_label * (long)3UL); long v_right_2 = (v_label + v_depth);
long v_a_3 = v_walk(v_depth_0, v_left_1); long v_b_4 = v_walk(v_depth_0, v_right_2);
long v_a_5 = (v_a_3 * (long)31UL); long v_b_6 = (v_b_4 * v_b_4);
return (v_a_5 + v_b_6); } }
int main(void) { printf("%ld\n", v_walk((long)27UL, (long)1UL)); }
