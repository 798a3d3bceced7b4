; Writing. Nibbles are first compiled to straight-line code, so that every store is on time.

code    = $2000
out     = $58           ; two bytes
zeros   = $5A           ; zero cells after the last nibble compiled
count   = $5B

; A call of one of these stores A 40, 36 or 32 cycles after the last store.
put40:  nop
        nop
put36:  nop
        nop
put32:  bit zeros
        bit zeros
        bit zeros
        sta Q6H,x
        cmp Q6L,x
        rts
puts:   .word put32, put36, put40

begin:  lda #<code
        sta out
        lda #>code
        sta out+1
        lda #2
        sta zeros
        rts

; Compiles the nibble in A, with no zero cells after it.
plain:  ldy #0
; The same with Y zero cells: LDA #nibble, JSR put.
nibble: pha
        lda zeros
        sty zeros
        asl a
        tax
        ldy #0
        lda #$A9
        sta (out),y
        iny
        pla
        sta (out),y
        iny
        lda #$20
        sta (out),y
        iny
        lda puts,x
        sta (out),y
        iny
        lda puts+1,x
        sta (out),y
        clc
        lda out
        adc #5
        sta out
        bcc @same
        inc out+1
@same:  ldx slot
        rts

; Compiles A sync nibbles.
sync:   sta count
@next:  lda #$FF
        ldy #2
        jsr nibble
        dec count
        bne @next
        rts

; Compiles D5 AA and the nibble in A.
prologue:
        pha
        lda #$D5
        jsr plain
        lda #$AA
        jsr plain
        pla
        jmp plain

epilogue:
        lda #$DE
        jsr plain
        lda #$AA
        jsr plain
        lda #$EB
        jmp plain

; Ends the code with a nibble that the end of the write will cut off.
finish: lda #$FF
        jsr plain
        ldy #0
        lda #$60
        sta (out),y
        rts

; Writes what was compiled.
write:  lda Q6H,x
        lda Q7L,x
        lda #$FF
        sta Q7H,x
        cmp Q6L,x
        jsr code
        lda Q7L,x
        lda Q6L,x
        rts

; Compiles a data field of the page at `buffer`.
data_field:
        lda #0
        ldx #86
@clear: sta raw-1,x
        dex
        bne @clear
        sta raw+342
        tay
        ldx #255 .mod 86
@split: dey
        lda (buffer),y
        lsr a
        rol raw,x
        lsr a
        rol raw,x
        sta raw+86,y
        dex
        bpl @same
        ldx #85
@same:  tya
        bne @split

        jsr begin
        lda #5
        jsr sync
        lda #$AD
        jsr prologue
        lda #0
        sta count
        sta target
@page:  ldy count
        lda raw,y
        jsr @value
        bne @page
@rest:  ldy count
        lda raw+256,y
        jsr @value
        cmp #87
        bne @rest
        jsr epilogue
        jmp finish
@value: tax
        eor target
        stx target
        tax
        lda nibbles,x
        jsr plain
        inc count
        lda count
        rts

; Writes the compiled data field after the address field that has just been read.
rewrite:
        ldy #30
@gap:   dey
        bne @gap
        jmp write
