int printf(const char *, ...);
long v_m(long v_n);
long v_drive(long v_i, long v_total);
long v_m(long v_n) { if ((v_n > (long)100UL)) { return (v_n - (long)10UL); } else { long v_n_0 = (v_n + (long)11UL);
long v_n_1 = v_m(v_n_0);
return v_m(v_n_1); } }
long v_drive(long v_i, long v_total) { if ((v_i > (long)100UL)) { return v_total; } else { long v_v_2 = v_m(v_i); long v_i_3 = (v_i + (long)1UL);
long v_total_4 = (v_total + v_v_2);
return v_drive(v_i_3, v_total_4); } }
int main(void) { printf("%ld\n", v_drive((long)18446744073709531616UL, (long)0UL)); }
