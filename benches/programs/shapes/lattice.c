int printf(const char *, ...);
long v_scan(long v_x, long v_y, long v_z, long v_r, long v_count);
long v_scan(long v_x, long v_y, long v_z, long v_r, long v_count) { if ((v_x > v_r)) { return v_count; } else { if ((v_y > v_r)) { long v_x_0 = (v_x + (long)1UL);
return v_scan(v_x_0, (long)0UL, (long)0UL, v_r, v_count); } else { if ((v_z > v_r)) { long v_y_1 = (v_y + (long)1UL);
return v_scan(v_x, v_y_1, (long)0UL, v_r, v_count); } else { long v_xx_2 = (v_x * v_x); long v_yy_3 = (v_y * v_y); long v_zz_4 = (v_z * v_z); long v_rr_5 = (v_r * v_r); long v_z_6 = (v_z + (long)1UL);
long v_d_7 = ({ long v_s_8 = (v_xx_2 + v_yy_3); (v_s_8 + v_zz_4); });
long v_count_9 = ((v_d_7 <= v_rr_5) ? (v_count + (long)1UL) : v_count);
return v_scan(v_x, v_y, v_z_6, v_r, v_count_9); } } } }
int main(void) { printf("%ld\n", v_scan((long)0UL, (long)0UL, (long)0UL, (long)600UL, (long)0UL)); }
