int printf(const char *, ...);
long v_sum(long v_n, long v_seed);
long v_drive(long v_i, long v_total);
long v_sum(long v_n, long v_seed) { if ((v_n == (long)0UL)) { return v_seed; } else { long v_m_0 = (v_n - (long)1UL); long v_term_1 = (v_n * v_seed); long v_seed_2 = (v_seed * (long)3UL);
long v_rest_3 = v_sum(v_m_0, v_seed_2);
return (v_term_1 + v_rest_3); } }
long v_drive(long v_i, long v_total) { if ((v_i == (long)0UL)) { return v_total; } else { long v_s_4 = v_sum((long)1000UL, v_i); long v_i_5 = (v_i - (long)1UL);
long v_total_6 = (v_total + v_s_4);
return v_drive(v_i_5, v_total_6); } }
int main(void) { printf("%ld\n", v_drive((long)400000UL, (long)0UL)); }
