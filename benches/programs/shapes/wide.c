int printf(const char *, ...);
long v_mix(long v_n, long v_a, long v_b, long v_c, long v_d, long v_e, long v_f, long v_g, long v_h);
long v_mix(long v_n, long v_a, long v_b, long v_c, long v_d, long v_e, long v_f, long v_g, long v_h) { if ((v_n <= (long)0UL)) { long v_ab_0 = (v_a + v_b); long v_cd_1 = (v_c - v_d); long v_ef_2 = (v_e + v_f); long v_gh_3 = (v_g - v_h);
long v_left_4 = (v_ab_0 * v_cd_1); long v_right_5 = (v_ef_2 * v_gh_3);
return (v_left_4 + v_right_5); } else { long v_n1_6 = (v_n - (long)1UL); long v_n2_7 = (v_n - (long)2UL); long v_a_8 = (v_a + v_n);
long v_x_9 = v_mix(v_n1_6, v_b, v_c, v_d, v_e, v_f, v_g, v_h, v_a_8);
long v_y_10 = v_mix(v_n2_7, v_x_9, v_a_8, v_c, v_b, v_e, v_d, v_g, v_f);
long v_z_11 = (v_x_9 - v_y_10);
return (v_z_11 + v_h); } }
int main(void) { printf("%ld\n", v_mix((long)37UL, (long)1UL, (long)2UL, (long)3UL, (long)4UL, (long)5UL, (long)6UL, (long)7UL, (long)8UL)); }
