const NAME =
  /screen[ _-]?(shot|cap(?!e)|record)|^(bildschirm(foto|aufnahme)|capture d.[ée]cran|enregistrement de l.[ée]cran|captura de (pantalla|tela|ecr[ãa])|schermata|schermafbeelding|sk[äæ]rm(avbild|bild|billede)|skjermbilde|n[äa]ytt[öo]kuva|zrzut ekranu|sn[íi]mek obrazovky|ekran (resmi|görüntüsü)|снимок экрана|знімок екрана|スクリーンショット|스크린샷|屏幕(截图|快照)|螢幕(截圖|快照)|截屏|截圖)/iu;
const FOLDER = /(^|\/)screen ?(shots|recordings)$/i;

/** Knows the names that systems give screenshots and screen recordings, in many languages. */
export function isNamedAsScreenshot(name: string, dir: string): boolean {
  return NAME.test(name.normalize("NFC")) || FOLDER.test(dir);
}
