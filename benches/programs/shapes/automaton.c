int printf(const char *, ...);
long v_next(long v_x);
long v_idle(long v_n, long v_x, long v_score);
long v_armed(long v_n, long v_x, long v_score);
long v_fired(long v_n, long v_x, long v_score);
long v_next(long v_x) { long v_x_0 = (v_x * (long)6364136223846793005UL);
return (v_x_0 + (long)1442695040888963407UL); }
long v_idle(long v_n, long v_x, long v_score) { if ((v_n == (long)0UL)) { return v_score; } else { long v_n_1 = (v_n - (long)1UL); long v_x_2 = v_next(v_x);
if ((v_x_2 < (long)0UL)) { return v_idle(v_n_1, v_x_2, v_score); } else { return v_armed(v_n_1, v_x_2, v_score); } } }
long v_armed(long v_n, long v_x, long v_score) { if ((v_n == (long)0UL)) { return v_score; } else { long v_n_3 = (v_n - (long)1UL); long v_x_4 = v_next(v_x); long v_score_5 = (v_score + (long)1UL);
if ((v_x_4 < (long)4000000000000000000UL)) { return v_fired(v_n_3, v_x_4, v_score_5); } else { return v_idle(v_n_3, v_x_4, v_score_5); } } }
long v_fired(long v_n, long v_x, long v_score) { if ((v_n == (long)0UL)) { return v_score; } else { long v_n_6 = (v_n - (long)1UL); long v_score_7 = (v_score * (long)3UL);
return v_idle(v_n_6, v_x, v_score_7); } }
int main(void) { printf("%ld\n", v_idle((long)80000000UL, (long)1UL, (long)0UL)); }
